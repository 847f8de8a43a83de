package xdm

// Output receives the top-level items of a result, in order.
type Output interface {
	// Item receives an item that exists as a value.
	Item(item Item) error
	// Element receives a new element that nothing navigates into: write sends its events, so it need not be built.
	Element(write func(Writer) error) error
}

// Items is the Output that builds every element and passes each item to the function.
type Items func(Item) error

func (yield Items) Item(item Item) error { return yield(item) }

func (yield Items) Element(write func(Writer) error) error {
	var b Builder
	if err := write(&b); err != nil {
		return err
	}
	return yield(b.Finish())
}
