# For `docker stack deploy`. docs/guides/containers.md lists the variables.
version: "3.8"

x-container: &container
  image: ${SLOTMESH_IMAGE:-slotmesh}
  read_only: true
  cap_drop: [ALL]
  secrets: [key]
  networks: [stations]
  # Until the coordinator is up, Docker would pass each look-up of its name on to the site's resolver.
  dns: [127.0.0.1]
  environment:
    SLOTMESH_KEY_FILE: /run/secrets/key
    # Such a look-up gets no answer, and would be awaited for ten seconds.
    RES_OPTIONS: timeout:1 attempts:1

services:
  coordinator:
    <<: *container
    # Overlay networks carry no multicast.
    command: coordinator --listen 0.0.0.0:7400 --transport unicast --out /results ${SLOTMESH_ARGS:-}
    user: ${SLOTMESH_USER:?set SLOTMESH_USER to the UID:GID that may write the results}
    working_dir: /input
    volumes:
      - type: bind
        source: ${SLOTMESH_INPUT:?set SLOTMESH_INPUT to the absolute path of the folder with the input}
        target: /input
        read_only: true
      - type: bind
        source: ${SLOTMESH_OUT:?set SLOTMESH_OUT to the absolute path of a folder for the results}
        target: /results
    deploy:
      # Stations are told each other's addresses as the coordinator sees them, and a virtual IP would
      # show it the load balancer's.
      endpoint_mode: dnsrr
      placement:
        constraints: ["node.hostname == ${SLOTMESH_HOST:?set SLOTMESH_HOST to the machine with the folders}"]
      restart_policy:
        condition: none

  node:
    <<: *container
    command: node --coordinator coordinator:7400 --count ${SLOTMESH_PER_CONTAINER:-1} --wait 10m
    deploy:
      replicas: ${SLOTMESH_CONTAINERS:?set SLOTMESH_CONTAINERS to the number of node containers}
      endpoint_mode: dnsrr
      # A new node takes up the stations of one that was lost.
      restart_policy:
        condition: on-failure
        max_attempts: 3

networks:
  stations:
    driver: overlay
    internal: true

secrets:
  key:
    file: ${SLOTMESH_KEY:?set SLOTMESH_KEY to the absolute path of a key file}
