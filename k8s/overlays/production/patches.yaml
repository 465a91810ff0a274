apiVersion: apps/v1
kind: Deployment
metadata: {name: gateway}
spec:
  template:
    spec:
      containers:
        - name: gateway
          env:
            - {name: NESTOR_TLS_CERT, value: /etc/nestor/tls/tls.crt}
            - {name: NESTOR_TLS_KEY, value: /etc/nestor/tls/tls.key}
          startupProbe: {httpGet: {scheme: HTTPS}}
          livenessProbe: {httpGet: {scheme: HTTPS}}
          readinessProbe: {httpGet: {scheme: HTTPS}}
          volumeMounts:
            - {name: tls, mountPath: /etc/nestor/tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: nestor-tls}
---
# KEDA owns the count, and applying the manifests must not reset it.
apiVersion: apps/v1
kind: Deployment
metadata: {name: simulation}
spec: {replicas: null}
