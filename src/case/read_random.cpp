#include "case/reading.hpp"
#include "formats/limits.hpp"
#include "network/random_network.hpp"

namespace fracflow::io {

FractureMap read_random(const Reading& reading, const Setting& table) {
  table.allow({"count", "seed", "length", "strikes", "spread"});
  RandomNetwork recipe;
  recipe.count = table["count"].whole(1, limits::fractures);
  if (table["seed"]) recipe.seed = table["seed"].whole(0);
  recipe.shortest = reading.box.diameter() / 10;
  recipe.longest = reading.box.diameter() / 2;
  if (table["length"]) {
    const std::vector<Setting> lengths = table["length"].items();
    if (lengths.empty() || lengths.size() > 2)
      table["length"].refuse("give a length, or [shortest, longest]");
    recipe.shortest = lengths.front().positive();
    recipe.longest = lengths.back().positive();
  }
  for (const Setting& strike : table["strikes"].items()) recipe.strikes.push_back(strike.number());
  if (table["spread"]) recipe.spread = table["spread"].number();
  return generate_network(recipe, reading.box, reading.frame().dimension);
}

}  // namespace fracflow::io
