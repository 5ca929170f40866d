#include "ir/Report.h"

namespace pleakc {

Record &Record::add(std::string key, Value value) {
  keys.push_back(std::move(key));
  values.push_back(std::move(value));
  return *this;
}

const Value *Record::find(std::string_view key) const {
  for (size_t i = 0; i < keys.size(); ++i)
    if (keys[i] == key)
      return &values[i];
  return nullptr;
}

Section &Report::section(std::string_view key, std::string_view title) {
  for (Section &known : sections)
    if (known.key == key)
      return known;
  return sections.emplace_back(Section{std::string(key), std::string(title)});
}

const Section *Report::find(std::string_view key) const {
  for (const Section &known : sections)
    if (known.key == key)
      return &known;
  return nullptr;
}

} // namespace pleakc
