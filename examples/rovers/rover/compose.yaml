# What one rover runs. The camera leaves frames in /dev/shm, and tells the detector on lo.
x-python: &python
  image: ${PYTHON_IMAGE:-python:3-slim}
  network_mode: host
  ipc: host
  volumes: [".:/rover:ro"]
  working_dir: /rover

services:
  camera:
    <<: *python
    command: python3 camera.py
    depends_on: [detector]
  detector:
    <<: *python
    command: python3 detector.py
    restart: always
