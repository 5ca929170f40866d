// The `openlineage` format: one JobEvent of OpenLineage 2-0-2, which describes a job without a run.
#include "backends/Format.h"
#include "backends/render/Json.h"
#include "backends/render/Values.h"

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <fmt/chrono.h>
#include <set>
#include <sys/stat.h>

namespace pleakc {
namespace {

/// The time of the newest input, so that the same files give the same bytes.
std::string eventTime(const Options &options) {
  std::time_t time = 0;
  for (const std::string &path : options.all("input")) {
    struct stat status = {};
    time =
        std::max(time, ::stat(path.c_str(), &status) == 0 ? status.st_mtime : std::time(nullptr));
  }
  if (const char *fixed = std::getenv("SOURCE_DATE_EPOCH"))
    time = std::strtoll(fixed, nullptr, 10);
  return fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(time));
}

std::string textIn(const Record &record, std::string_view key) { return textOf(*record.find(key)); }
const ValueList &listIn(const Record &record, std::string_view key) {
  return *record.find(key)->as<ValueList>();
}

class EventWriter {
public:
  explicit EventWriter(const RenderInput &input)
      : input_(input), producer_("urn:pleakc:" + std::string(input.version)),
        namespace_(input.options.text("namespace").value_or("pleakc")) {}

  Record event() {
    ValueList inputs, outputs;
    if (const Section *lineage = input_.report.find("lineage"))
      for (auto first = lineage->records.begin(), end = first; first != lineage->records.end();
           first = end) {
        end = std::find_if(first, lineage->records.end(), [&](const Record &next) {
          return textIn(next, "table") != textIn(*first, "table");
        });
        outputs.emplace_back(output(first, end));
      }
    for (const Table *table : input_.module.tables)
      if (tablesRead_.contains(table->displayName()))
        inputs.emplace_back(named(table->displayName())
                                .add("facets", Record().add("schema", schema(table->input))));
    return Record()
        .add("eventTime", eventTime(input_.options))
        .add("producer", producer_)
        .add("schemaURL", specification("2-0-2/OpenLineage.json", "JobEvent"))
        .add("job", job())
        .add("inputs", std::move(inputs))
        .add("outputs", std::move(outputs));
  }

private:
  using Position = std::vector<Record>::const_iterator;

  static std::string specification(const std::string &file, const std::string &definition) {
    return "https://openlineage.io/spec/" + file + "#/$defs/" + definition;
  }
  Record facet(const std::string &file, const std::string &definition) const {
    return Record().add("_producer", producer_).add("_schemaURL", specification(file, definition));
  }
  Record named(const std::string &name) const {
    return Record().add("namespace", namespace_).add("name", name);
  }

  /// The report's other sections travel in a custom facet.
  Record job() const {
    Record report = facet("2-0-2/OpenLineage.json", "JobFacet");
    for (const Section &section : input_.report.sections)
      if (section.key != "lineage")
        report.add(section.key, ValueList(section.records.begin(), section.records.end()));
    return named(input_.options.text("input").value_or("-"))
        .add("facets", Record().add("pleakc_report", std::move(report)));
  }

  Record schema(const Op *table) const {
    ValueList fields;
    for (const Column *column : table->outputs())
      fields.emplace_back(Record().add("name", column->name).add("type", column->type->str()));
    return facet("facets/1-1-1/SchemaDatasetFacet.json", "SchemaDatasetFacet")
        .add("fields", std::move(fields));
  }

  ValueList inputFields(const ValueList &sources, const std::string &description) {
    ValueList fields;
    for (const Value &value : sources) {
      const Record &source = *value.as<Record>();
      ValueList transformations;
      for (const auto &[key, type] :
           {std::pair("direct", "DIRECT"), std::pair("indirect", "INDIRECT")})
        for (const Value &subtype : listIn(source, key))
          // Nothing here proves that a value is hidden, so none is called masked.
          transformations.emplace_back(Record()
                                           .add("type", type)
                                           .add("subtype", subtype)
                                           .add("description", description)
                                           .add("masking", false));
      tablesRead_.insert(textIn(source, "table"));
      fields.emplace_back(named(textIn(source, "table"))
                              .add("field", textIn(source, "column"))
                              .add("transformations", std::move(transformations)));
    }
    return fields;
  }

  /// From the records of one table's columns.
  Record output(Position first, Position end) {
    Record fields;
    for (auto column = first; column != end; ++column) {
      // A bare SELECT may repeat a name, which a JSON object may not.
      std::string name = textIn(*column, "column");
      for (int repeat = 2; fields.find(name); ++repeat)
        name = textIn(*column, "column") + "_" + std::to_string(repeat);
      fields.add(name, Record().add("inputFields", inputFields(listIn(*column, "inputs"),
                                                               textIn(*column, "description"))));
    }
    Record lineage =
        facet("facets/1-2-0/ColumnLineageDatasetFacet.json", "ColumnLineageDatasetFacet");
    lineage.add("fields", std::move(fields))
        .add("dataset", inputFields(listIn(*first, "order"), "orders the rows"));
    const std::string table = textIn(*first, "table");
    return named(table).add("facets", Record()
                                          .add("schema", schema(input_.module.findOutput(table)))
                                          .add("columnLineage", std::move(lineage)));
  }

  const RenderInput &input_;
  std::string producer_;
  std::string namespace_;
  std::set<std::string> tablesRead_;
};

void renderOpenLineage(const RenderInput &input, std::string &out) {
  appendJson(out, EventWriter(input).event());
  out += '\n';
}

const RegisterFormat openLineageFormat(
    {.name = "openlineage",
     .needs = {.prose = false, .graphs = false, .charts = false, .queries = false},
     .render = renderOpenLineage,
     .pass = "lineage"});

} // namespace
} // namespace pleakc
