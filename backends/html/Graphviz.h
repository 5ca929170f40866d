// Runs Graphviz's `dot`.
#pragma once

#include <optional>
#include <string>

namespace pleakc::html {

/// What `dot -T<format>` prints for the graphs in `source`. Nothing where it is not installed, or
/// fails.
std::optional<std::string> runDot(const std::string &source, const std::string &format);

} // namespace pleakc::html
