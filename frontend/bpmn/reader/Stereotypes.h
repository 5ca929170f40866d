// The two notations of a stereotype's parameters: Pleak's JSON, and a mark in prose.
#pragma once

#include "frontend/bpmn/reader/Marks.h"
#include "frontend/bpmn/reader/Reading.h"

namespace pleakc::bpmn {

/// Fills `stereotype` from the JSON in one of Pleak's elements.
void readPleakParameters(Reading &reading, const XmlElement &element, const std::string &owner,
                         Stereotype &stereotype);

/// Fills `stereotype` from a mark on the element `owner`; `node` is NoIndex unless it is a task.
void readMarkParameters(Reading &reading, const Mark &mark, const std::string &owner, int node,
                        Stereotype &stereotype);

/// Fills in what marks left out about which inputs are protected, which follows from where the
/// inputs come from. Takes the (node, index of the stereotype) of each mark on a task.
void inferProtectedInputs(Process &process, const std::vector<std::pair<int, size_t>> &marked);

/// The trimmed parts of `text`, less the empty ones.
std::vector<std::string> splitList(std::string_view text, char separator);
/// The number that all of `text` spells, or -1.
int wholeNumber(std::string_view text);

} // namespace pleakc::bpmn
