// The `html` format: one page that needs no other file and no network.
#include "backends/html/PageData.h"
#include "backends/render/Json.h"

namespace pleakc::html {
namespace {

#include "html/PageFiles.inc"

/// JSON on one line, with no `<` that could end the element that holds it.
void appendEmbeddedJson(std::string &out, const Value &value) {
  std::string json;
  appendJson(json, value);
  bool inIndentation = false;
  for (char c : json) {
    inIndentation = c == '\n' || (inIndentation && c == ' ');
    if (c == '<')
      out += "\\u003c";
    else if (!inIndentation)
      out += c;
  }
}

void renderHtml(const RenderInput &input, std::string &out) {
  std::string_view rest = pageTemplate;
  auto copyUpTo = [&](std::string_view placeholder) {
    const size_t at = rest.find(placeholder);
    out += rest.substr(0, at);
    rest.remove_prefix(at + placeholder.size());
  };
  copyUpTo("@STYLE@");
  out += pageStyle;
  copyUpTo("@DATA@");
  appendEmbeddedJson(out, pageData(input));
  copyUpTo("@SCRIPT@");
  out += pageScript;
  out += rest;
}

const RegisterFormat htmlFormat(
    {.name = "html", .needs = {.queries = false}, .render = renderHtml, .showsDiagnostics = true});

} // namespace
} // namespace pleakc::html
