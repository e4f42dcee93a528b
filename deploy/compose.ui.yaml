# Laid over compose.yaml, this publishes the dashboard on the host's loopback.
# An internal network can publish no port, so the coordinator alone gets a second one.

services:
  coordinator:
    networks: [stations, dashboard]
    ports: ["127.0.0.1:${SLOTMESH_UI_PORT:-7480}:${SLOTMESH_UI_PORT:-7480}"]

networks:
  dashboard:
    driver_opts:
      # Answers get out; nothing else needs to.
      com.docker.network.bridge.enable_ip_masquerade: "false"
