"""The search for a protocol's costliest run. It knows nothing about any protocol."""
