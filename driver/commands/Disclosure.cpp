// `pleakc disclosure` and `pleakc dependencies`, which need none of a model's scripts to be SQL.
#include "driver/ProcessOptions.h"

namespace pleakc {
namespace {

void runDisclosureCommand(Session &session) {
  if (!session.compile(Scripts::Lenient) || !session.validate())
    return;
  session.runPass("disclosure");
  session.runPass("explain");
}

const RegisterCommand disclosureCommand({.name = "disclosure",
                                         .summary = "Which participant sees which data?",
                                         .options = processOptions(),
                                         .run = runDisclosureCommand});

const RegisterCommand dependenciesCommand({.name = "dependencies",
                                           .summary = "Which data depends on which?",
                                           .options = {},
                                           .run = [](Session &session) {
                                             session.analyse("dependencies", Scripts::Lenient);
                                           }});

} // namespace
} // namespace pleakc
