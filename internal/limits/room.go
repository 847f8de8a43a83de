package limits

// ForProcess is Default, lowered to fit a cap on this process's memory. Go cannot recover from running out of
// memory, so a refusal has to come first.
func ForProcess() Limits { return Default().within(memoryRoom()) }

// HoldText refuses a text of so many bytes before it is made, where a small input can ask for a huge one.
func (l *Limits) HoldText(bytes int) error {
	// While it is put together, a text is held about twice.
	if int64(bytes) > l.MemoryBytes/2 {
		return &Exceeded{Setting: "memory-bytes", What: "the query makes a text that is too long to hold", Limit: l.MemoryBytes}
	}
	return nil
}

func (l Limits) within(room int64) Limits {
	const unit = 1 << 20
	l.MemoryBytes = min(l.MemoryBytes, max(room/unit, 16)*unit)
	// A reply and a row grow by doubling, and are then held beside their tree.
	l.ReplyBytes = min(l.ReplyBytes, l.MemoryBytes/4)
	l.RowBytes = min(l.RowBytes, l.MemoryBytes/4)
	return l
}
