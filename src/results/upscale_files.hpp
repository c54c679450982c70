#pragma once

#include <array>
#include <fracflow/cases/upscale.hpp>

#include "formats/json.hpp"

namespace fracflow::detail {

inline constexpr std::array upscale_files{"upscale.json"};

/// The tensors, the axes and the fluxes.
[[nodiscard]] Json upscale_json(const UpscaleResult& block);
[[nodiscard]] std::string upscale_text(const UpscaleResult& block);

}  // namespace fracflow::detail
