// What both engines need.
#pragma once

#include "backends/sql/Printer.h"

#include <chrono>

namespace pleakc::engines {

/// Throws InputError where no query computes the relation.
std::string queryFor(const Op *relation, const sql::Dialect &dialect, Location origin);

/// The radius that PostgreSQL's `<@>` takes for the earth, in statute miles.
constexpr double earthRadius = 3958.747716;

/// A line on standard error, if that is a terminal, for work that takes more than a second.
class Progress {
public:
  explicit Progress(std::string_view activity);
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;
  ~Progress();

  /// Cheap enough to call every millisecond.
  void update(size_t rows = 0);

private:
  std::string activity_;
  std::chrono::steady_clock::time_point start_;
  bool onTerminal_;
  int64_t secondsShown_ = 0;
};

} // namespace pleakc::engines
