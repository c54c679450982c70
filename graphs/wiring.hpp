#pragma once

#include <oneapi/tbb/flow_graph.h>

#include <atomic>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "stepping/executor.hpp"

namespace fracflow::detail {

/// Named, traced continue_nodes in a flow graph.
///
/// A node fires once a round (a time step), except in a cycle, which has a clock of its own. An
/// exception or a stop request spoils its round and all later ones: their nodes pass their messages
/// on without working, so earlier rounds still finish, and the graph drains.
class Wiring {
 public:
  struct Node;
  using Nodes = std::vector<Node*>;
  /// Returns false if there was nothing to do.
  using Body = std::function<bool(int round)>;

  struct Node {
    std::string name;
    Body body;
    /// Tells the round. By default it is the number of times that the node has fired.
    std::function<int()> clock;
    /// Called after the body, in a spoilt round too. The nodes that it gives are fired.
    std::function<const Nodes*(int round, bool spoilt)> route;
    /// For a node that reports a finished round, which a stop request must not hold back.
    bool closes_round = false;

    int fired = 0;
    Nodes before;
    std::atomic<std::int64_t> last_run = -1;
    std::optional<tbb::flow::continue_node<tbb::flow::continue_msg>> flow;
  };

  Wiring(tbb::flow::graph& graph, Executor& executor) : graph_(graph), executor_(executor) {}

  Node& add(std::string name, Body body);
  /// For a body that always works, and for one that only joins messages.
  Node& add_work(std::string name, std::function<void(int round)> work);
  Node& add_join(std::string name) {
    return add(std::move(name), [](int) { return false; });
  }

  /// `to` waits for `from`.
  void edge(Node& from, Node& to);
  /// The same, for the round before. The first round does not wait.
  void edge_to_next_round(Node& from, Node& to);
  /// Declares that the route of `from` may fire `to`, which must have no edge into it.
  void choice(Node& from, const Nodes& to);
  /// `from` always fires `to`, whatever else may.
  void jump(Node& from, Node& to);

  /// Begins again from round 0, on an idle graph.
  void rewind();
  static void fire(Node& node) { node.flow->try_put({}); }
  [[nodiscard]] bool is_spoilt() const { return first_spoilt_ < std::numeric_limits<int>::max(); }
  /// Throws the exception of the earliest spoilt round, if there was one.
  void rethrow() const;

  [[nodiscard]] std::string dot() const;

 private:
  enum class Link { edge, next_round, choice };
  struct Arrow {
    Node* from;
    Node* to;
    Link link;
  };

  void connect(Node& from, Node& to, Link link);
  void run(Node& node);
  bool run_traced(Node& node, int round);
  void spoil(int round, const std::exception_ptr& error);

  tbb::flow::graph& graph_;
  Executor& executor_;
  std::deque<Node> nodes_;
  std::vector<Arrow> arrows_;
  std::atomic<int> first_spoilt_ = std::numeric_limits<int>::max();
  std::mutex mutex_;
  std::exception_ptr error_;
  int error_round_ = 0;
};

/// Builds a graph in the host's arena with `wire`, fires the nodes that it returns, and waits.
/// The cancellation of a host's own task group does not reach it.
void run_graph(Executor& executor, const std::function<Wiring::Nodes(Wiring&)>& wire);

/// "factor 3"
[[nodiscard]] inline std::string numbered(std::string_view name, int number) {
  return std::string(name) + ' ' + std::to_string(number);
}

}  // namespace fracflow::detail
