format: jb-book
root: book/index
parts:
  - caption: The paper
    numbered: 1
    chapters:
      - file: book/1_introduction
      - file: book/2_backorders
      - file: book/3_lost_sales
      - file: book/4_conclusions
  - caption: Try it, and check it
    numbered: 1
    chapters:
      - file: book/live
      - file: book/trust
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: book/beyond/convergence
      - file: book/beyond/continuous_time
      - file: book/beyond/lead_times
      - file: book/beyond/simple_rule
      - file: book/beyond/weekly_pattern
  - caption: Use the models
    numbered: 1
    chapters:
      - file: book/beyond/your_own_item
      - file: book/beyond/spreadsheets
      - file: book/beyond/service
  - caption: Reference
    numbered: 1
    chapters:
      - file: book/reference/rerunning
      - file: book/reference/interface
      - file: book/reference/code
      - file: book/reference/notation
      - file: book/reference/methods
      - file: book/reference/speed
      - file: book/reference/sources
  - caption: Appendix
    numbered: 1
    chapters:
      - file: book/validation
