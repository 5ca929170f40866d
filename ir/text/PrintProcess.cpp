// Prints a process field by field, leaving out each field that has its default value.
#include "ir/text/ValuePrinter.h"

#include <fmt/core.h>

namespace pleakc::pir {
namespace {

class FieldPrinter {
public:
  explicit FieldPrinter(ValuePrinter &values) : values_(values) {}

  std::string operator()(const std::string &value) const { return quotePir(value); }
  std::string operator()(bool value) const { return value ? "true" : "false"; }
  std::string operator()(int value) const { return std::to_string(value); }
  std::string operator()(double value) const { return fmt::format("{}", value); }
  std::string operator()(const Location &value) const { return values_.location(value); }
  template <typename T> std::string operator()(const std::vector<T> &items) const {
    return "[" + commaList(items, *this) + "]";
  }

  template <typename T> std::string operator()(const T &value) const {
    if constexpr (std::is_enum_v<T>) {
      return std::string(enumName(value));
    } else {
      std::vector<std::string> defaults;
      const T blank;
      forEachField(blank,
                   [&](const char *, const auto &field) { defaults.push_back((*this)(field)); });
      Attributes attributes;
      size_t index = 0;
      forEachField(value, [&](const char *name, const auto &field) {
        if (const std::string text = (*this)(field); text != defaults[index++])
          attributes.add(name, text);
      });
      return attributes.braced();
    }
  }

private:
  ValuePrinter &values_;
};

} // namespace

std::string printProcess(const Process &process, ValuePrinter &values) {
  const FieldPrinter print(values);
  std::string text = "process {\n  name = " + print(process.name);
  forEachField(process, [&](const char *name, const auto &list) {
    if constexpr (!std::is_same_v<decltype(list), const std::string &>) {
      if (list.empty())
        return;
      text += fmt::format(",\n  {} = [\n", name);
      for (size_t i = 0; i < list.size(); ++i)
        text += fmt::format("    {}{} // {}\n", print(list[i]), i + 1 < list.size() ? "," : "", i);
      text += "  ]";
    }
  });
  return text + "\n}\n";
}

} // namespace pleakc::pir
