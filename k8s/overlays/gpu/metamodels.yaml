apiVersion: apps/v1
kind: Deployment
metadata: {name: metamodels}
spec:
  replicas: 1
  # The old pod must give up its GPU before the new one can start.
  strategy: {type: Recreate}
  template:
    spec:
      tolerations:
        - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
      containers:
        - name: metamodels
          image: nestor-metamodels-cuda:0.2.0
          env:
            - {name: NESTOR_DEVICE, value: cuda}
          resources:
            limits: {nvidia.com/gpu: 1, memory: 8Gi}
