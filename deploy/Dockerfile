# From the project's root:  docker build -f deploy/Dockerfile -t wbc-dask .
FROM python:3.11-slim

COPY pyproject.toml constraints.txt README.md /source/
COPY sql /source/sql
COPY wbc_dask /source/wbc_dask
COPY deploy/hosts.sh /usr/local/bin/hosts.sh
RUN pip install --no-cache-dir -c /source/constraints.txt /source && rm -r /source
# A worker enters its working folder again as it starts, and may be run under any uid.
RUN useradd --create-home wbc && chmod 755 /home/wbc /usr/local/bin/hosts.sh

USER wbc
WORKDIR /home/wbc
ENV NUMBA_CACHE_DIR=/tmp/numba
CMD ["wbc", "--help"]
