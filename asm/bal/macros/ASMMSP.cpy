* The structured macros are built in, so there is nothing to define.
