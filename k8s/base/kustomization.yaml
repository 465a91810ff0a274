apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - nats.yaml
  - dashboard.yaml
  - gateway.yaml
  - hedging.yaml
  - metamodels.yaml
  - risk.yaml
  - scenarios.yaml
  - simulation.yaml
  - network-policies.yaml
configMapGenerator:
  - name: nats
    files: [nats.conf]
  - name: nestor
    literals:
      - NESTOR_NATS_URL=nats://nats-0.nats:4222,nats://nats-1.nats:4222,nats://nats-2.nats:4222
      - NESTOR_NATS_USER=nestor
      - NESTOR_NATS_REPLICAS=3
      # Behind an ingress that ends TLS, list its addresses, such as 10.42.0.0/16.
      - NESTOR_TRUSTED_PROXIES=
