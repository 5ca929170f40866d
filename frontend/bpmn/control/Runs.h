// The choices that a run makes, and for each point the runs that reach it.
//
// Inside a loop, a choice stands for its outcome in any one round. Runs that never end, and runs
// that stop at a gateway because none of its conditions holds, are not counted.
#pragma once

#include "frontend/bpmn/control/Guards.h"
#include "frontend/bpmn/control/Schedule.h"

namespace pleakc::bpmn {

struct Decision {
  enum class Kind {
    OneFlow,   ///< The ways are sequence flows: the first whose condition holds is taken.
    AnyFlow,   ///< Way 0 is to take the one sequence flow.
    Interrupt, ///< The ways are boundary events, and NoIndex for completion.
    Trigger,   ///< Way 0: the node, which no flow leads to, is started.
    Repeat,    ///< Way 0: the activity runs again.
    BeforeCut, ///< Way 0: the node has done its work by the time it is interrupted.
  };
  Kind kind;
  int node;
  std::vector<int> ways;
};

class Runs {
public:
  struct Loop {
    Guard entered = Guard::Never;
    Guard again = Guard::Never; ///< The round is not the last.
    std::vector<int> backEdges;
  };

  Runs(const Process &process, const FlowGraph &graph, const Schedule &schedule,
       const std::vector<NamesUsed> &names);

  Guards guards;
  std::vector<Decision> decisions; ///< By choice.
  std::vector<Guard> atPoint;
  std::vector<Guard> onEdge;
  std::vector<Guard> effective; ///< By node: the runs in which its writes take effect.
  std::vector<Loop> loops;      ///< As in the schedule.

  /// Whether `a` is in a loop that may go on while `b` runs, because a message or a parallel branch
  /// from one of its rounds has set `b` off. Or whether several tokens may come to `b`, so that it
  /// may also run before `a`, even where `a` is `b`.
  bool mayOverlap(int a, int b);

private:
  class Walk;
  /// The edges out of a loop: those that a round takes in passing, and those that end the loop.
  struct Outlets {
    std::vector<int> passing, ending;
  };
  void findOutlets();
  bool takesSeveralTokens(int node);
  bool mayRunBefore(int b, int a) const;

  const Process &process_;
  const FlowGraph &graph_;
  const Schedule &schedule_;
  std::vector<Outlets> outlets_;              ///< By loop.
  std::vector<std::vector<int>> loopsAround_; ///< By node.
  std::vector<int> multipliers_; ///< The nodes that several tokens may pass in one run.
};

} // namespace pleakc::bpmn
