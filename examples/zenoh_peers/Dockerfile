ARG BASE=python:3-slim
FROM ${BASE}
RUN pip install --quiet eclipse-zenoh
COPY *.py /app/
WORKDIR /app
