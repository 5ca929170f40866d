// Turns the parse tree of a norm file into statements.
#include "frontend/settings/NormSyntax.h"

#include "frontend/settings/Names.h"
#include "frontend/settings/SettingsParser.h"
#include "grammar/NormsLexer.h"
#include "grammar/NormsParser.h"

namespace pleakc::norms {

std::optional<std::vector<Statement>> parse(const SourceText &text, Diagnostics &diagnostics) {
  SettingsParser<grammar::NormsLexer, grammar::NormsParser> parser(text, diagnostics,
                                                                   "norm-syntax");
  auto *file = parser->file();
  if (parser.failed())
    return std::nullopt;
  const auto itemOf = [&](const antlr4::Token *token) {
    Item item{Item::Kind::Times, token->getText(), parser.locate(token)};
    if (token->getType() == grammar::NormsLexer::WORD)
      item.kind = Item::Kind::Word;
    if (token->getType() == grammar::NormsLexer::NUMBER)
      item.kind = Item::Kind::Number;
    if (token->getType() == grammar::NormsLexer::QUOTED) {
      item.text = settings::withoutQuotes(item.text);
      item.kind = Item::Kind::Quoted;
    }
    return item;
  };
  std::vector<Statement> statements;
  for (auto *written : file->statement()) {
    Statement &statement = statements.emplace_back();
    statement.name.location = parser.locate(written->getStart());
    if (written->mark) {
      statement.mark = written->mark->getText().front();
      statement.name = itemOf(written->name);
    }
    for (auto *item : written->item())
      statement.items.push_back(itemOf(item->getStart()));
  }
  return statements;
}

} // namespace pleakc::norms
