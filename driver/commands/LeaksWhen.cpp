// `pleakc leaks-when`.
#include "driver/Command.h"

namespace pleakc {
namespace {

const RegisterCommand leaksWhenCommand(
    {"leaks-when",
     "What does each output column disclose, and when?",
     {{"table", "NAME", "A produced table to report on; repeatable (default: all)"}},
     [](Session &session) { session.analyse("leaks-when"); }});

} // namespace
} // namespace pleakc
