#include "backends/Format.h"

#include <map>

namespace pleakc {
namespace {

std::map<std::string_view, Format> &formatRegistry() {
  static std::map<std::string_view, Format> formats;
  return formats;
}

} // namespace

RegisterFormat::RegisterFormat(const Format &format) { formatRegistry()[format.name] = format; }

const Format *findFormat(std::string_view name) {
  auto found = formatRegistry().find(name);
  return found == formatRegistry().end() ? nullptr : &found->second;
}

std::vector<std::string> formatNames() {
  std::vector<std::string> names;
  for (const auto &[name, format] : formatRegistry())
    names.emplace_back(name);
  return names;
}

} // namespace pleakc
