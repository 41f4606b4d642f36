site_name: apidto
site_description: Publish a long-lived, dated JSON:API from Django, declared once as DTOs.
site_dir: site
# The site has no address of its own, so its links must work from the disk too.
use_directory_urls: false

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }

hooks: [docs/repository_links.py]
exclude_docs: |
  *.py
  __pycache__/

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

# `mkdocs build --strict` fails on a warning.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Guides:
      - dtos.md
      - viewsets.md
      - queries.md
      - relationships.md
      - revisions.md
      - evolving.md
      - factories.md
      - openapi.md
      - testing.md
      - deployment.md
      - logging.md
      - migrating.md
  - Reference:
      - reference.md
      - settings.md
      - filters.md
      - errors.md
  - Background:
      - how-it-works.md
      - comparison.md
      - performance.md
      - load.md
