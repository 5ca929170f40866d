// What passes have to say. Backends render it without knowing any pass.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <variant>
#include <vector>

namespace pleakc {

class Op;
struct Value;

using ValueList = std::vector<Value>;

/// Named values in order: a JSON object, or a row of CSV.
struct Record {
  std::vector<std::string> keys;
  ValueList values;

  Record &add(std::string key, Value value);
  /// Null if there is no such key.
  const Value *find(std::string_view key) const;
};

/// A closed relation, shown as the SELECT that computes it, or as null if there is none.
struct Query {
  const Op *relation = nullptr;
};

/// Null by default. An infinite double is shown as "inf"; none may be NaN.
struct Value {
  std::variant<std::monostate, bool, int64_t, double, std::string, ValueList, Record, Query> data;

  Value() = default;
  Value(bool value) : data(value) {}
  Value(int value) : data(int64_t{value}) {}
  Value(int64_t value) : data(value) {}
  Value(size_t value) : data(static_cast<int64_t>(value)) {}
  Value(double value) : data(value) {}
  Value(const char *value) : data(std::string(value)) {}
  Value(std::string value) : data(std::move(value)) {}
  Value(ValueList value) : data(std::move(value)) {}
  Value(const std::vector<std::string> &texts) : data(ValueList(texts.begin(), texts.end())) {}
  Value(Record value) : data(std::move(value)) {}
  Value(Query value) : data(value) {}

  template <typename T> const T *as() const { return std::get_if<T>(&data); }
};

/// How a graph's part stands out. Renderers choose the colours, and a cue that needs none.
enum class Tone { Plain, Output, Some, Each, Tainted, Alarm, Muted };

struct Graph {
  enum class Shape { Box, Ellipse, Result };
  struct Node {
    std::string label;
    Shape shape = Shape::Box;
    Tone tone = Tone::Plain;
    int cluster = -1; ///< An index into `clusters`, or -1.
  };
  struct Edge {
    size_t from = 0;
    size_t to = 0;
    std::string label;
    Tone tone = Tone::Plain;
  };
  struct Cluster {
    std::string label;
    Tone tone = Tone::Plain;
  };

  std::string title;
  std::string subject; ///< The table or datum that it is about, if any.
  std::vector<Node> nodes;
  std::vector<Edge> edges;
  std::vector<Cluster> clusters;
};

/// Sentences, which a renderer may wrap.
struct Paragraph {
  std::string text;
};

/// A title over labelled lines, whose own line breaks and indentation are kept.
struct Entry {
  struct Line {
    std::string label;
    std::string text;
  };
  std::string title;
  std::string remark; ///< Shown in brackets after the title.
  std::vector<Line> lines;
  std::string subject; ///< The table or datum that it is about, if any.
};

/// A table or a matrix. The first cell of each row is its heading.
struct Grid {
  std::string title;
  std::vector<std::string> header;
  std::vector<ValueList> rows;
  std::string legend;
};

struct Chart {
  struct Series {
    std::string name;
    std::vector<std::pair<double, double>> points;
  };
  std::string title;
  std::string xLabel;
  std::string yLabel;
  std::vector<Series> series;
  bool logX = false;
  bool logY = false;
  bool slider = false; ///< The reader may pick an x and read off the y.
};

/// For `--format sql`.
struct Listing {
  std::string title;
  Query query;
};

struct Section {
  std::string key; ///< Its JSON key.
  std::string title;
  /// The facts, for JSON and CSV. Text and HTML show them as a table if there is no prose.
  std::vector<Record> records;
  /// The same facts for readers.
  std::vector<std::variant<Paragraph, Entry, Grid>> prose;
  std::vector<Graph> graphs;
  std::vector<Chart> charts;
  std::vector<Listing> listings;
};

/// What the chosen format shows. A pass may skip the rest where it is costly.
struct ReportNeeds {
  bool records = true;
  bool prose = true;
  bool graphs = true;
  bool charts = true;
  bool queries = true; ///< Listings, and Query values in records.
};

struct Report {
  ReportNeeds needs;
  std::deque<Section> sections;

  /// The section with this key, added at the end if it is new.
  Section &section(std::string_view key, std::string_view title);
  const Section *find(std::string_view key) const;
};

} // namespace pleakc
