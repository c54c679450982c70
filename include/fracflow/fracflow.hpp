#pragma once

/// Flow in fractured rock, with non-linear laws in the fractures (arXiv:1906.05831).
/// Start at simulation.hpp. Hosts with a flow graph of their own also include flow_nodes.hpp.

#include <fracflow/error.hpp>
#include <fracflow/field.hpp>
#include <fracflow/gradient.hpp>
#include <fracflow/law.hpp>
#include <fracflow/mesh.hpp>
#include <fracflow/note.hpp>
#include <fracflow/options.hpp>
#include <fracflow/problem.hpp>
#include <fracflow/robin_to_neumann.hpp>
#include <fracflow/simulation.hpp>
#include <fracflow/solution.hpp>
#include <fracflow/transport.hpp>
