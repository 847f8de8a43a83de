// Package memo remembers values that are costly to make, such as compiled patterns.
package memo

import "sync"

// capacity bounds a Cache, since its keys may come from data.
const capacity = 512

// Cache is safe for concurrent use. The zero value is ready. When it is full it starts afresh.
type Cache[K comparable, V any] struct {
	mutex  sync.RWMutex
	values map[K]V
}

// Get returns the value of key, and calls build if there is none. It does not remember errors.
func (c *Cache[K, V]) Get(key K, build func() (V, error)) (V, error) {
	c.mutex.RLock()
	value, ok := c.values[key]
	c.mutex.RUnlock()
	if ok {
		return value, nil
	}
	value, err := build()
	if err != nil {
		return value, err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.values == nil || len(c.values) >= capacity {
		c.values = map[K]V{}
	}
	c.values[key] = value
	return value, nil
}
