// Reads a model, plans its nodes' work, and lowers it.
#include "frontend/bpmn/Import.h"

#include "frontend/bpmn/control/Guards.h"
#include "frontend/bpmn/reader/Model.h"
#include "frontend/bpmn/reader/Xml.h"

#include <fmt/core.h>

namespace pleakc::bpmn {
const SourceFile &addModelFile(SourceManager &sources, std::string name, std::string_view bytes,
                               Diagnostics &diagnostics) {
  std::string doubt;
  const SourceFile &file = sources.add(std::move(name), decodeXml(bytes, doubt));
  if (!doubt.empty())
    diagnostics.warning("encoding", {&file}, doubt).note("save it as UTF-8 if names look wrong");
  return file;
}

void importModel(const SourceFile &file, const std::vector<SourceText> &, Module &module,
                 Diagnostics &diagnostics, const ImportOptions &) {
  if (std::optional<Model> model = readModel(file, diagnostics))
    module.process = std::move(model->process);
}

} // namespace pleakc::bpmn
