// `pleakc check`: is the model valid, and can anyone open a secret?
#include "driver/ProcessOptions.h"

namespace pleakc {
namespace {

void runCheck(Session &session) {
  if (!session.compile(Scripts::Lenient))
    return;
  // A faulty model can expose a secret too, so validation errors do not stop the search.
  session.validate();
  session.runPass("secrets");
  session.runPass("explain");
}

const RegisterCommand checkCommand({.name = "check",
                                    .summary = "Is the model valid, and can anyone open a secret?",
                                    .options = processOptions(),
                                    .run = runCheck});

} // namespace
} // namespace pleakc
