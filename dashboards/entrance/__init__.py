"""How visitors get their pages: the queue, the pages made ahead, and the routes that hand them out."""
