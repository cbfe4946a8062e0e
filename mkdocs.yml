site_name: gtverify
site_description: Prove that a group testing design works, or find the case where it fails
site_dir: build/site
strict: true
use_directory_urls: false # so that the built site opens from the disk, with no server
hooks: [tools/mkdocs_hooks.py] # it writes index.md, contributing.md and reference/
watch: [README.md, CONTRIBUTING.md, gtverify]

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            # Related arguments share a line, as in "k, e: The claim", which these two warnings do not allow.
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            docstring_section_style: list
            filters: ["!^_", "!^from_lists$"]
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Home: index.md
  - ideas.md
  - Tutorials:
      - tutorials/lab.md
      - tutorials/engineer.md
      - tutorials/researcher.md
  - Is this design always right?:
      - certify.md
      - separable.md
      - attack.md
      - designs.md
  - How often is it wrong?:
      - rates.md
      - simulate.md
  - Is this one answer right?:
      - decode.md
      - results.md
  - Files and code:
      - formats.md
      - worklists.md
      - python.md
      - testing.md
  - Evidence:
      - trust.md
      - verified.md
      - certificates.md
      - recipes.md
      - export.md
      - proofs.md
      - paper.md
  - Reference:
      - reference/commands.md
      - reference/gtverify.md
      - reference/gtverify.designs.md
      - reference/gtverify.testing.md
      - reference/gtverify.strategies.md
      - reference/gtverify.plots.md
  - Development:
      - contributing.md
      - architecture.md
      - performance.md
