#include "graphs/wiring.hpp"

#include <fmt/format.h>

namespace fracflow::detail {

Wiring::Node& Wiring::add(std::string name, Body body) {
  Node& node = nodes_.emplace_back();
  node.name = std::move(name);
  node.body = std::move(body);
  node.flow.emplace(graph_, [this, &node](tbb::flow::continue_msg) { run(node); });
  return node;
}

Wiring::Node& Wiring::add_work(std::string name, std::function<void(int round)> work) {
  return add(std::move(name), [work = std::move(work)](int round) {
    work(round);
    return true;
  });
}

void Wiring::connect(Node& from, Node& to, Link link) {
  arrows_.push_back({&from, &to, link});
  to.before.push_back(&from);
  if (link != Link::choice) tbb::flow::make_edge(*from.flow, *to.flow);
}

void Wiring::edge(Node& from, Node& to) { connect(from, to, Link::edge); }

void Wiring::edge_to_next_round(Node& from, Node& to) { connect(from, to, Link::next_round); }

void Wiring::choice(Node& from, const Nodes& to) {
  for (Node* node : to) connect(from, *node, Link::choice);
}

void Wiring::jump(Node& from, Node& to) {
  connect(from, to, Link::choice);
  from.route = [target = Nodes{&to}](int, bool) { return &target; };
}

void Wiring::rewind() {
  first_spoilt_ = std::numeric_limits<int>::max();
  error_ = nullptr;
  for (Node& node : nodes_) node.fired = 0;
  for (const Arrow& arrow : arrows_) {
    if (arrow.link == Link::next_round) fire(*arrow.to);
  }
}

void Wiring::spoil(int round, const std::exception_ptr& error) {
  const std::scoped_lock lock(mutex_);
  first_spoilt_ = std::min(first_spoilt_.load(), round);
  if (!error || (error_ && error_round_ <= round)) return;
  error_ = error;
  error_round_ = round;
}

void Wiring::rethrow() const {
  if (error_) std::rethrow_exception(error_);
}

bool Wiring::run_traced(Node& node, int round) {
  const Runtime& runtime = executor_.runtime();
  if (runtime.before_node) runtime.before_node(node.name);
  if (!node.closes_round && executor_.stop_requested()) return false;
  if (!runtime.after_node) {
    node.body(round);
    return true;
  }
  std::vector<std::int64_t> after;
  for (const Node* earlier : node.before) {
    if (const std::int64_t id = earlier->last_run; id >= 0) after.push_back(id);
  }
  NodeRun trace{node.name, executor_.next_run_id(), after,
                tbb::this_task_arena::current_thread_index(), executor_.seconds()};
  trace.idle = !node.body(round);
  trace.end = executor_.seconds();
  node.last_run = trace.id;
  runtime.after_node(trace);
  return true;
}

void Wiring::run(Node& node) {
  const int round = node.clock ? node.clock() : node.fired++;
  try {
    if (round < first_spoilt_ && !run_traced(node, round)) spoil(round, nullptr);
  } catch (...) {
    spoil(round, std::current_exception());
  }
  const Nodes* next = node.route ? node.route(round, round >= first_spoilt_) : nullptr;
  if (next == nullptr) return;
  for (Node* chosen : *next) fire(*chosen);
}

std::string Wiring::dot() const {
  std::string text =
      "digraph fracflow {\n  node [shape=box, style=rounded, fontname=Helvetica, fontsize=11, "
      "height=0.3];\n"
      "  edge [fontname=Helvetica, fontsize=9, arrowsize=0.6];\n  ranksep=0.3;\n";
  for (const auto& [from, to, link] : arrows_) {
    const char* style = link == Link::edge     ? ""
                        : link == Link::choice ? " [style=dashed]"
                                               : " [color=\"#1f6feb\", constraint=false]";
    text += fmt::format("  \"{}\" -> \"{}\"{};\n", from->name, to->name, style);
  }
  return text + "}\n";
}

void run_graph(Executor& executor, const std::function<Wiring::Nodes(Wiring&)>& wire) {
  executor.execute([&] {
    tbb::task_group_context context(tbb::task_group_context::isolated);
    tbb::flow::graph graph(context);
    Wiring wiring(graph, executor);
    const Wiring::Nodes entries = wire(wiring);
    wiring.rewind();
    for (Wiring::Node* entry : entries) Wiring::fire(*entry);
    graph.wait_for_all();
    wiring.rethrow();
  });
}

}  // namespace fracflow::detail
