#pragma once

// Advice names an option as its reader writes it. A message is worded once, where it is made.

#include <string>
#include <string_view>

namespace burstq::detail {

enum class Reader { cpp, python, shell };

/// For the bindings. `current` is asked only when advice is worded, and on the thread that words it.
void provide_reader(Reader (*current)());

/// For advice that differs by more than the spelling of an option.
std::string either(std::string_view cpp, std::string_view python, std::string_view shell);

/// `max_removed`, or `--max-removed`.
std::string option(std::string_view name);

/// `servers=4`, or `--servers 4`.
std::string setting(std::string_view name, std::string_view number);

/// `method="spectral"`, or `--method spectral`.
std::string method_setting(std::string_view name);

/// What to do to simulate a queue: "call queue.simulate(10**6)".
std::string how_to_simulate();

}  // namespace burstq::detail
