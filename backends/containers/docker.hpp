#pragma once

#include "process/captured_command.hpp"

namespace covey {

/// The `docker` command is used, not the engine's API, so that the user's own settings choose the
/// engine.

/// `environment` holds NAME=VALUE words. Throws `RunError` if there is no such command.
CommandReply try_docker(Words words, Words environment = {});

/// The lines that it printed. Throws `RunError` if it fails.
Words docker(const Words& words, Words environment = {});

/// Throws `RunError`, saying what to do.
void require_engine();

/// The same for an image. Returns whether it has an entrypoint.
bool require_image(const std::string& image, bool coveys_own);

/// A --mount value for a folder of the host, whatever its name.
std::string bind_mount(const std::string& folder, const std::string& target, bool writable);

} // namespace covey
