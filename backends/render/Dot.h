// Graphs in Graphviz's language.
#pragma once

#include "ir/Report.h"

namespace pleakc {

/// One `digraph` without its title, whose nodes are named `n0`, `n1` and so on.
std::string dotOf(const Graph &graph);

/// A quoted label that Graphviz shows as it is, with no escape or entity taking effect.
std::string dotString(std::string_view text);

} // namespace pleakc
