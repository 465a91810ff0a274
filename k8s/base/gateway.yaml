apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
spec:
  replicas: 2
  selector:
    matchLabels: {app: nestor, component: gateway}
  template:
    metadata:
      labels: {app: nestor, component: gateway}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: gateway
          image: nestor-gateway:0.2.0
          args: ["--host", "0.0.0.0", "--port", "8080"]
          env:
            - name: NESTOR_NATS_PASSWORD
              valueFrom: {secretKeyRef: {name: nestor-nats, key: password}}
            - name: NESTOR_API_KEYS
              valueFrom: {secretKeyRef: {name: nestor-api-keys, key: keys}}
          envFrom:
            - configMapRef: {name: nestor}
          ports:
            - {name: http, containerPort: 8080}
            - {name: grpc, containerPort: 8081}
          startupProbe:
            httpGet: {path: /livez, port: http}
            periodSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /livez, port: http}
            timeoutSeconds: 5
          # Not /healthz: one service that is down must not take the others out of reach.
          readinessProbe:
            httpGet: {path: /livez, port: http}
            initialDelaySeconds: 3
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 64Mi}
---
apiVersion: v1
kind: Service
metadata:
  name: nestor
spec:
  selector: {app: nestor, component: gateway}
  ports:
    - {name: http, port: 8080, targetPort: http}
    - {name: grpc, port: 8081, targetPort: grpc}
