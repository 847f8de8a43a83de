// Package memo remembers values that are costly to make, such as compiled patterns.
package memo

import "sync"

// generation bounds a Cache, since its keys may come from data.
const generation = 256

// Cache keeps the values that were used lately. It is safe for concurrent use, and the zero value is ready.
type Cache[K comparable, V any] struct {
	mutex sync.RWMutex
	// When recent is full it becomes older, and what was older and not used again is dropped.
	recent, older map[K]V
}

// Get returns the value of key, and calls build if there is none. It does not remember errors.
func (c *Cache[K, V]) Get(key K, build func() (V, error)) (V, error) {
	c.mutex.RLock()
	value, ok := c.recent[key]
	older := c.older
	c.mutex.RUnlock()
	if ok {
		return value, nil
	}
	if value, ok = older[key]; !ok {
		var err error
		if value, err = build(); err != nil {
			return value, err
		}
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.recent == nil || len(c.recent) >= generation {
		c.recent, c.older = map[K]V{}, c.recent
	}
	c.recent[key] = value
	return value, nil
}
