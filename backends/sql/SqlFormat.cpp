// The `sql` format: a script of one SELECT for each listing.
#include "backends/Format.h"
#include "backends/sql/Printer.h"

#include <algorithm>

namespace pleakc {
namespace {

void appendListing(const Listing &listing, std::string &out) {
  // A line break in a name would end the comment, and turn the rest of the name into SQL.
  std::string title = listing.title;
  std::replace_if(
      title.begin(), title.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
  out.append(out.empty() ? "-- " : "\n-- ").append(title).append("\n");
  const std::optional<std::string> query =
      listing.query.relation ? sql::printQuery(listing.query.relation) : std::nullopt;
  out += query ? *query + ";\n"
               : "-- No query computes it: it depends on a choice, a loop or an opaque step.\n";
}

void renderSql(const RenderInput &input, std::string &out) {
  bool listed = false;
  for (const Section &section : input.report.sections)
    for (const Listing &listing : section.listings) {
      appendListing(listing, out);
      listed = true;
    }
  if (!listed && input.options.text("command") == "opt")
    for (const StoreOp *table : input.module.outputs)
      appendListing({table->name, {table}}, out);
}

const RegisterFormat sqlFormat(
    {"sql", {.records = false, .prose = false, .graphs = false, .charts = false}, renderSql});

} // namespace
} // namespace pleakc
