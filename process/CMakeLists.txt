covey_library(process USES covey_model)
covey_embed(covey_process python_files.hpp
  python_modules
    covey=sdk/python/covey/__init__.py
    covey_engine.kept_state=python/covey_engine/kept_state.py
    covey_engine.loader=python/covey_engine/loader.py
    covey_engine.host=python/covey_engine/host.py)
