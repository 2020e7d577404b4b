// Every fault kind, with its number. Each has a file of its name in kinds/.
//
// Faults of one stage act in the order of this list. A number is part of the key of the kind's
// draws, and goes over the wire, so it never changes.
COVEY_FAULT_KIND(crash, 1)
COVEY_FAULT_KIND(pause, 2)
COVEY_FAULT_KIND(false_positive, 3)
COVEY_FAULT_KIND(sensor_miss, 4)
COVEY_FAULT_KIND(sensor_stuck, 5)
COVEY_FAULT_KIND(liar, 6)
COVEY_FAULT_KIND(link_drop, 7)
COVEY_FAULT_KIND(partition, 8)
COVEY_FAULT_KIND(jam, 9)
COVEY_FAULT_KIND(loss, 10)
COVEY_FAULT_KIND(burst_loss, 11)
COVEY_FAULT_KIND(duplicate, 12)
COVEY_FAULT_KIND(bandwidth, 13)
COVEY_FAULT_KIND(delay, 14)
COVEY_FAULT_KIND(reorder, 15)
COVEY_FAULT_KIND(corrupt, 16)
COVEY_FAULT_KIND(clock_skew, 17)
COVEY_FAULT_KIND(link_down, 18)
COVEY_FAULT_KIND(new_address, 19)
COVEY_FAULT_KIND(access_point_down, 20)
