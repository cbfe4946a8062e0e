# There is no default claim: a project gives its own, as in `args: [-k, "2", -e, "1"]`.
- id: gtverify-certify
  name: certify pooling designs
  description: Prove that each design is (k, e)-disjunct.
  entry: gtverify certify
  language: python
  files: (^|/)designs/.*\.(csv|tsv|xlsx|ods|mat|mtx|npy|npz|alist)$|\.gtv$
  require_serial: true
