name: Sensitivity report
description: Direct and spillover effects, and how far they can move if the exposure mapping is wrong.
create_dir: false
