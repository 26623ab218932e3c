# A NATS server and three workers, from a built checkout: docker compose -f examples/compose.yaml up
services:
  nats:
    image: nats:2
    command: ['--jetstream', '--store_dir', '/data']
    ports: ['127.0.0.1:4222:4222']
    volumes: ['runs:/data']
  worker:
    image: node:24
    command: ['node', '/hedgerow/dist/cli.js', 'worker', '--nats', 'nats://nats:4222']
    volumes: ['..:/hedgerow:ro']
    depends_on: [nats]
    restart: on-failure
    deploy: { replicas: 3 }
volumes:
  runs:
