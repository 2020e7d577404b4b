covey_library(process USES covey_model)
