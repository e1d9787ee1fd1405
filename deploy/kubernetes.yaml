# A cluster for the dask-kubernetes operator, with TLS, reachable only from pods labelled `app: wbc`.
# Push the image of deploy/Dockerfile to your registry, and put its name in place of `wbc-dask` below.
#
#   deploy/hosts.sh certificates tls
#   kubectl create secret generic wbc-tls --from-file=tls
#   kubectl apply -f deploy/kubernetes.yaml
#
# A client is a pod of the same image, label and secret that runs
#   hosts.sh with wbc run INPUT --scheduler tls://wbc-scheduler:8786
#
# To scale down, the operator asks the port named http-dashboard to retire workers, and deletes them by their names.
# That port has no password. It serves only Dask's API for scaling, and only to those pods and the operator's.
apiVersion: kubernetes.dask.org/v1
kind: DaskCluster
metadata:
  name: wbc
  labels: { app: wbc }
spec:
  scheduler:
    spec:
      containers:
        - name: scheduler
          image: wbc-dask
          args: [hosts.sh, scheduler, 0.0.0.0, "8786", --dashboard-address, "0.0.0.0:8787"]
          env:
            - { name: WBC_TLS, value: /tls }
            - { name: DASK_DISTRIBUTED__SCHEDULER__HTTP__ROUTES, value: "['distributed.http.scheduler.api']" }
          ports:
            - { name: tcp-comm, containerPort: 8786, protocol: TCP }
            - { name: http-dashboard, containerPort: 8787, protocol: TCP }
          volumeMounts: [{ name: tls, mountPath: /tls, readOnly: true }]
      volumes: [{ name: tls, secret: { secretName: wbc-tls } }]
    service:
      type: ClusterIP
      selector: { dask.org/cluster-name: wbc, dask.org/component: scheduler }
      ports:
        - { name: tcp-comm, protocol: TCP, port: 8786, targetPort: tcp-comm }
        - { name: http-dashboard, protocol: TCP, port: 8787, targetPort: http-dashboard }
  worker:
    replicas: 8
    spec:
      containers:
        - name: worker
          image: wbc-dask
          args: [hosts.sh, workers, wbc-scheduler, "8786", "1", --name, $(DASK_WORKER_NAME)]
          env: [{ name: WBC_TLS, value: /tls }]
          # The one worker gets all of the memory limit, however many cores the node has.
          resources: { requests: { cpu: "1", memory: 2Gi }, limits: { memory: 2Gi } }
          volumeMounts: [{ name: tls, mountPath: /tls, readOnly: true }]
      volumes: [{ name: tls, secret: { secretName: wbc-tls } }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: wbc
spec:
  podSelector:
    matchLabels: { dask.org/cluster-name: wbc }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: { matchLabels: { dask.org/cluster-name: wbc } }
        - podSelector: { matchLabels: { app: wbc } }
    - from:
        - namespaceSelector: {}
          podSelector: { matchLabels: { app.kubernetes.io/name: dask-kubernetes-operator } }
      ports: [{ protocol: TCP, port: 8787 }]
