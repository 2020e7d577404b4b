ARG BASE=python:3-slim
FROM ${BASE}
RUN pip install --quiet pymavlink
COPY *.py /app/
WORKDIR /app
