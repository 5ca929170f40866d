// All that the page's script knows.
#pragma once

#include "backends/Format.h"

namespace pleakc::html {

/// The report, the diagnostics, the process and the catalogue. It holds none of a model's settings,
/// and so none of its stored rows.
Record pageData(const RenderInput &input);

} // namespace pleakc::html
