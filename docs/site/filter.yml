# The compiler's method for copying a record has no page, so an override of it cannot link to one.
apiRules:
  - exclude:
      uidRegex: Clone
