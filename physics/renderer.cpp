#include "physics/renderer.hpp"

#include <mutex>

#include <GL/osmesa.h>

#include "util/errors.hpp"

namespace covey {

Renderer::Renderer(const mjModel& model)
    : model_(model),
      gl_(OSMesaCreateContextExt(OSMESA_RGBA, 24, 8, 0, nullptr), OSMesaDestroyContext),
      picture_(model.vis.global.offheight, model.vis.global.offwidth, CV_8UC3) {
  if (!gl_ || !make_current()) {
    throw RunError(
        "OSMesa gives no context to render in; check that libosmesa6 is installed whole");
  }
  mjv_defaultScene(&scene_);
  mjv_makeScene(&model, &scene_, model.ngeom + model.nsite);
  scene_.flags[mjRND_SHADOW] = scene_.flags[mjRND_REFLECTION] = scene_.flags[mjRND_SKYBOX] = 0;
  static std::mutex loading; // The first context fills MuJoCo's table of OpenGL functions.
  const std::scoped_lock lock{loading};
  mjr_defaultContext(&context_);
  mjr_makeContext(&model, &context_, mjFONTSCALE_50);
}

Renderer::~Renderer() {
  if (make_current()) {
    mjr_freeContext(&context_);
  }
  OSMesaMakeCurrent(nullptr, nullptr, 0, 0, 0);
  mjv_freeScene(&scene_);
}

const cv::Mat& Renderer::render(mjData& data, std::size_t camera) {
  if (OSMesaGetCurrentContext() != gl_.get()) {
    make_current();
  }
  mjvOption options;
  mjv_defaultOption(&options);
  mjvCamera view{.type = mjCAMERA_FIXED, .fixedcamid = static_cast<int>(camera)};
  mjv_updateScene(&model_, &data, &options, nullptr, &view, mjCAT_STATIC | mjCAT_DYNAMIC, &scene_);
  const mjrRect all{0, 0, picture_.cols, picture_.rows};
  mjr_setBuffer(mjFB_OFFSCREEN, &context_);
  mjr_render(all, &scene_, &context_);
  mjr_readPixels(picture_.data, nullptr, all, &context_);
  return picture_;
}

bool Renderer::make_current() {
  return OSMesaMakeCurrent(gl_.get(), window_.data(), GL_UNSIGNED_BYTE, 1, 1) != 0;
}

} // namespace covey
