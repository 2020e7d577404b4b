ARG BASE=ros:kilted-ros-base
FROM ${BASE}
COPY *.py /app/
WORKDIR /app
