# Nothing comes in but what is listed. Prometheus and KEDA get in from the namespaces monitoring and keda, and from any
# that has the label nestor/monitoring=true.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: nestor
spec:
  podSelector:
    matchLabels: {app: nestor}
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: {nestor/monitoring: "true"}
        - namespaceSelector:
            matchExpressions: [{key: kubernetes.io/metadata.name, operator: In, values: [monitoring, keda]}]
      ports: [{port: 8080}, {port: 8222}]
---
# The public door.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: gateway
spec:
  podSelector:
    matchLabels: {app: nestor, component: gateway}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 8080}, {port: 8081}]
---
# Workers call nobody but the broker.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: services
spec:
  podSelector:
    matchLabels: {app: nestor}
    matchExpressions: [{key: component, operator: In, values: [risk, scenarios, metamodels, hedging, dashboard]}]
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: nestor}
            matchExpressions: [{key: component, operator: In, values: [gateway, risk, metamodels, hedging]}]
      ports: [{port: 8081}]
---
# Only brokers may join the brokers' cluster.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: nats
spec:
  podSelector:
    matchLabels: {app: nestor, component: nats}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: nestor}
      ports: [{port: 4222}]
    - from:
        - podSelector:
            matchLabels: {app: nestor, component: nats}
      ports: [{port: 6222}]
