#include "ir/Rewriter.h"
#include "ir/Walk.h"

#include <gtest/gtest.h>

namespace pleakc {
namespace {

struct BuilderTest : testing::Test {
  Module module;
  Builder builder{module};
  const Type *integer = Type::get(TypeKind::Int4);
  Table *table = builder.table("public", "t", {{"a", integer}, {"b", integer}});

  const Expr *equal(const Column *left, const Column *right) {
    return builder.test(FunctionId::Equal, builder.refs({left, right}));
  }
};

TEST_F(BuilderTest, EqualExpressionsShareOneNode) {
  const Columns &columns = table->columns();
  EXPECT_EQ(equal(columns[0], columns[1]), equal(columns[0], columns[1]));
  EXPECT_NE(equal(columns[0], columns[1]), equal(columns[1], columns[0]));
  EXPECT_NE(builder.text("1"), builder.integer(1));
}

TEST_F(BuilderTest, VolatileCallsStayApart) {
  const Function *random =
      Function::other("random", FunctionKind::Scalar, Syntax::Call, Nulls::Never, true);
  const Expr *first = builder.call(random, integer, {});
  EXPECT_NE(first, builder.call(random, integer, {}));
  EXPECT_TRUE(builder.map(builder.singleRow(), {{"r", first}})->traits().hasVolatile);
}

TEST_F(BuilderTest, ASubqueryTakesOnlyOuterColumns) {
  const Op *outer = builder.scan(table->input), *inner = builder.scan(table->input);
  const Expr *exists =
      builder.exists(builder.filter(inner, equal(inner->output(0), outer->output(1))));
  EXPECT_EQ(exists->freeColumns().list(), Columns{outer->output(1)});
  EXPECT_TRUE(builder.filter(outer, exists)->freeColumns().empty());
}

TEST_F(BuilderTest, ACloneHasNewColumnsAndSharesItsTables) {
  const Op *rows = builder.scan(table->input);
  const Op *original = builder.filter(rows, equal(rows->output(0), rows->output(1)));
  const auto *copy = cast<FilterOp>(Rewriter(builder).clone(original));
  EXPECT_NE(copy->output(0), original->output(0));
  EXPECT_EQ(copy->condition, equal(copy->output(0), copy->output(1)));
  EXPECT_EQ(postOrder({copy}), (Ops{table->input, copy->input(), copy}));
}

TEST_F(BuilderTest, WalksReachALoopsBackArms) {
  LoopOp *loop = builder.loop(table->input);
  Table *other = builder.table("public", "u", specsOf(table->columns()));
  loop->backArms.push_back(
      {builder.boolean(true),
       builder.set(SetKind::Union, true, {builder.scan(loop), builder.scan(other->input)})});
  EXPECT_EQ(inputsOf(loop), (std::vector<const Table *>{table, other}));
}

} // namespace
} // namespace pleakc
