# From the repository's root: docker build -f deploy/Dockerfile -t turner .
FROM python:3.11-slim

WORKDIR /srv/turner
COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md ./
COPY turner turner
COPY models models
COPY data data
RUN pip install --no-cache-dir --no-deps .

# Hugging Face Spaces run every image as user 1000.
RUN useradd --create-home --uid 1000 turner
USER 1000
WORKDIR /home/turner
ENV NUMBA_CACHE_DIR=/home/turner/kernels
RUN python -m turner.web.warm_up

# The server listens on PORT, which a host may set.
ENV PORT=8000
EXPOSE 8000
HEALTHCHECK --start-period=20s CMD ["python", "-c", "import os, urllib.request as r; r.urlopen('http://127.0.0.1:%s/health' % os.environ['PORT'], timeout=4)"]
CMD ["turner", "serve", "--public", "--host", "0.0.0.0", "--no-browser"]
