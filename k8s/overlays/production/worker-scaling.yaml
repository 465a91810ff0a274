apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: simulation
spec:
  scaleTargetRef: {name: simulation}
  minReplicaCount: 1
  maxReplicaCount: 250
  pollingInterval: 5
  triggers:
    - type: nats-jetstream
      metadata:
        natsServerMonitoringEndpoint: nats.nestor.svc:8222
        account: $G
        stream: NESTOR_WORK
        consumer: workers-k3
        # A worker's threads. A run keeps two shards queued for each thread, so the pool doubles while there is work.
        lagThreshold: "4"
