// Reads a process field by field. A field that is left out keeps its default value.
#include "frontend/pir/ValueReader.h"

#include <charconv>

namespace pleakc::pir {
namespace {

class FieldReader {
public:
  explicit FieldReader(const ValueReader &values) : values_(values) {}

  void read(const Term &term, std::string &value) const { value = term.asString(); }
  void read(const Term &term, bool &value) const { value = term.asFlag(); }
  void read(const Term &term, int &value) const { value = term.asInteger(); }
  void read(const Term &term, Location &value) const { value = values_.location(term); }
  void read(const Term &term, double &value) const {
    if (term.kind != Term::Kind::Number ||
        std::from_chars(term.text.data(), term.text.data() + term.text.size(), value).ec !=
            std::errc())
      term.fail("expected a number");
  }
  template <typename T> void read(const Term &term, std::vector<T> &items) const {
    for (const Term &item : term.asList())
      read(item, items.emplace_back());
  }

  template <typename T> void read(const Term &term, T &value) const {
    if constexpr (std::is_enum_v<T>) {
      value = term.asEnum<T>(term.key);
    } else {
      if constexpr (!std::is_same_v<T, Process>)
        term.expect(Term::Kind::Record, "attributes in braces");
      forEachField(value, [&](const char *name, auto &field) {
        if (const Term *given = term.find(name))
          this->read(*given, field);
      });
    }
  }

private:
  const ValueReader &values_;
};

} // namespace

std::shared_ptr<Process> readProcess(const Term &term, const ValueReader &values) {
  auto process = std::make_shared<Process>();
  FieldReader(values).read(term, *process);
  return process;
}

} // namespace pleakc::pir
